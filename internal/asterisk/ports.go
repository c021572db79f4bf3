package asterisk

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
)

// reservations are abstract sockets named after ports, held until this process
// ends. Asterisk takes a second to bind a port; without them, another Tocsin
// starting in that second, or this one, could choose it too.
var reservations sync.Map

// FreeAddress finds a loopback port that is free for TCP and UDP. It lies below
// the range that the kernel gives to outgoing connections, so that it is still
// free when a crashed program wants it back.
func FreeAddress() (string, error) {
	const first, count = 21000, 11000
	var err error
	for range 100 {
		address := fmt.Sprintf("127.0.0.1:%d", first+rand.IntN(count))
		if err = errors.Join(Available("tcp", address), Available("udp", address)); err != nil {
			continue
		}
		var reservation net.Listener
		if reservation, err = net.Listen("unix", "@tocsin/"+address); err == nil {
			reservations.Store(address, reservation)
			return address, nil
		}
	}
	return "", fmt.Errorf("no free loopback port: %w", err)
}

// Available returns nil if a "tcp" or "udp" address can be listened on.
func Available(network, address string) error {
	if network == "udp" {
		socket, err := net.ListenPacket(network, address)
		if err != nil {
			return err
		}
		return socket.Close()
	}
	listener, err := net.Listen(network, address)
	if err != nil {
		return err
	}
	return listener.Close()
}
