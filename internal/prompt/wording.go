package prompt

// wording is all that Tocsin says in one language. After changing a phrase,
// run go generate to record it again.
type wording struct {
	phrases     map[Phrase]string
	alarm, room string
	types       map[string]string
}

var wordings = map[string]wording{
	"ca": {
		phrases: map[Phrase]string{
			Keys:      "Premi 1 per confirmar, 2 per passar l'avís.",
			Confirmed: "Alarma confirmada.",
			PassedOn:  "Avís passat.",
		},
		alarm: "Alarma",
		room:  "Habitació",
		types: map[string]string{
			"bathroom":  "Alarma al bany",
			"battery":   "Bateria baixa",
			"call":      "Trucada d'assistència",
			"fall":      "Alarma de caiguda",
			"fire":      "Alarma d'incendi",
			"gas":       "Alarma de gas",
			"mains":     "Tall de corrent",
			"medical":   "Alarma mèdica",
			"panic":     "Alarma de pànic",
			"smoke":     "Alarma de fum",
			"test":      "Alarma de prova",
			"wandering": "Alarma de persona errant",
			"water":     "Fuita d'aigua",
		},
	},
	"en": {
		phrases: map[Phrase]string{
			Keys:      "Press 1 to confirm, 2 to pass it on.",
			Confirmed: "Alarm confirmed.",
			PassedOn:  "Passed on.",
		},
		alarm: "Alarm",
		room:  "Room",
		types: map[string]string{
			"bathroom":  "Bathroom alarm",
			"battery":   "Low battery",
			"call":      "Nurse call",
			"fall":      "Fall alarm",
			"fire":      "Fire alarm",
			"gas":       "Gas alarm",
			"mains":     "Mains failure",
			"medical":   "Medical alarm",
			"panic":     "Panic alarm",
			"smoke":     "Smoke alarm",
			"test":      "Test alarm",
			"wandering": "Wandering alarm",
			"water":     "Water leak",
		},
	},
	"es": {
		phrases: map[Phrase]string{
			Keys:      "Pulse 1 para confirmar, 2 para pasar el aviso.",
			Confirmed: "Alarma confirmada.",
			PassedOn:  "Aviso pasado.",
		},
		alarm: "Alarma",
		room:  "Habitación",
		types: map[string]string{
			"bathroom":  "Alarma en el baño",
			"battery":   "Batería baja",
			"call":      "Llamada de asistencia",
			"fall":      "Alarma de caída",
			"fire":      "Alarma de incendio",
			"gas":       "Alarma de gas",
			"mains":     "Corte de corriente",
			"medical":   "Alarma médica",
			"panic":     "Alarma de pánico",
			"smoke":     "Alarma de humo",
			"test":      "Alarma de prueba",
			"wandering": "Alarma de persona errante",
			"water":     "Fuga de agua",
		},
	},
	"it": {
		phrases: map[Phrase]string{
			Keys:      "Prema 1 per confermare, 2 per inoltrare.",
			Confirmed: "Allarme confermato.",
			PassedOn:  "Inoltrato.",
		},
		alarm: "Allarme",
		room:  "Camera",
		types: map[string]string{
			"bathroom":  "Allarme bagno",
			"battery":   "Batteria scarica",
			"call":      "Chiamata di assistenza",
			"fall":      "Allarme caduta",
			"fire":      "Allarme incendio",
			"gas":       "Allarme gas",
			"mains":     "Mancanza di corrente",
			"medical":   "Allarme medico",
			"panic":     "Allarme antipanico",
			"smoke":     "Allarme fumo",
			"test":      "Allarme di prova",
			"wandering": "Allarme allontanamento",
			"water":     "Perdita d'acqua",
		},
	},
}
