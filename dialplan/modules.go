package dialplan

import "strings"

// RequiredModules lists the modules without which Tocsin cannot work.
func RequiredModules() []string {
	return strings.Fields(`
		res_http_websocket res_stasis res_stasis_answer res_stasis_playback res_stasis_recording
		res_stasis_snoop app_stasis res_ari res_ari_model res_ari_applications res_ari_asterisk
		res_ari_bridges res_ari_channels res_ari_endpoints res_ari_events res_ari_playbacks
		res_pjproject res_pjsip res_pjsip_session res_pjsip_sdp_rtp res_pjsip_pubsub chan_pjsip
		res_pjsip_authenticator_digest res_pjsip_outbound_authenticator_digest res_pjsip_registrar
		res_pjsip_outbound_registration res_pjsip_endpoint_identifier_ip
		res_pjsip_endpoint_identifier_user res_rtp_asterisk
		res_sorcery_astdb res_sorcery_config res_sorcery_memory
		codec_alaw codec_ulaw format_wav pbx_config app_userevent func_db func_rand func_strings
		res_speech res_agi app_playtones app_senddtmf chan_rtp res_rtp_multicast bridge_simple bridge_softmix
		app_queue app_dial app_exec app_stack func_callerid func_dialplan func_timeout`)
}

// OptionalModules lists the modules to load as well where they are installed.
// Some exist only in later versions, where required ones depend on them.
func OptionalModules() []string {
	return strings.Fields(`
		res_websocket_client res_timing_timerfd res_timing_pthread
		res_pjsip_caller_id res_pjsip_dtmf_info res_pjsip_empty_info res_pjsip_nat res_pjsip_rfc3326
		codec_a_mu codec_g722 codec_gsm codec_resample format_gsm format_pcm`)
}

// RemoteSpeechModules lists the modules with which an Asterisk on another host
// fetches speech.
func RemoteSpeechModules() []string { return []string{"res_curl", "res_http_media_cache"} }
