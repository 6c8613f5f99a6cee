package localcluster

import (
	"context"
	"io"
	"net"
	"slices"
	"sync"
)

// service stands in for the webhook's Service: it hands each connection to the next replica that is ready.
type service struct {
	listener net.Listener

	mutex    sync.Mutex
	replicas []*Operator
}

func startService() (*service, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &service{listener: listener}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go s.forward(client)
		}
	}()
	return s, nil
}

func (s *service) stop() { _ = s.listener.Close() }

func (s *service) add(replica *Operator) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.replicas = append(s.replicas, replica)
}

// rotate returns the running replicas, beginning with another one each time.
func (s *service) rotate() []*Operator {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.replicas = slices.DeleteFunc(s.replicas, func(replica *Operator) bool { return !replica.Running() })
	if len(s.replicas) > 1 {
		s.replicas = append(s.replicas[1:], s.replicas[0])
	}
	return slices.Clone(s.replicas)
}

func (s *service) forward(client net.Conn) {
	defer client.Close()
	for _, replica := range s.rotate() {
		if replica.Ready(context.Background()) != nil {
			continue
		}
		server, err := net.Dial("tcp", replica.WebhookAddress)
		if err != nil {
			continue
		}
		go func() {
			_, _ = io.Copy(server, client)
			_ = server.Close()
		}()
		_, _ = io.Copy(client, server)
		return
	}
}
