package localcluster

import "syscall"

// childAttributes keeps Ctrl-C from the servers, so that they stop in order,
// and has the kernel end them if their parent crashes.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
