package e2e

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	rbacv1 "k8s.io/api/rbac/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	coreapply "k8s.io/client-go/applyconfigurations/core/v1"
	"k8s.io/client-go/util/cert"
	"k8s.io/client-go/util/keyutil"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"rtfit.dev/rtfit/api/v1alpha1"
	"rtfit.dev/rtfit/hack/localcluster"
)

const (
	issuedLog  = "Issued a certificate"
	failureLog = "Cannot bring the certificate up to date"
)

func timesLogged(phrase string, replicas ...*localcluster.Operator) (times int) {
	for _, replica := range replicas {
		times += strings.Count(replica.Log(), phrase)
	}
	return times
}

func awaitLogged(t testing.TB, phrase string, replica *localcluster.Operator) {
	t.Helper()
	eventually(t, func() error {
		if timesLogged(phrase, replica) == 0 {
			return fmt.Errorf("replica %d has not logged %q", replica.PID(), phrase)
		}
		return nil
	})
}

func TestCertificateIsAgreedOnAndHeals(t *testing.T) {
	t.Parallel()
	c := installedCluster(t)
	namespace := c.namespace(t, "")
	var replicas []*localcluster.Operator
	for range 3 {
		replicas = append(replicas, c.launchOperator(t, "--certificate-overlap=1s"))
	}
	current := c.awaitCertificate(t, nil, replicas...)
	if issued, trusted := timesLogged(issuedLog, replicas...), c.trustedCAs(t); issued != 1 || trusted != 1 {
		t.Fatalf("replicas that started together issued %d certificates, and the caBundle has %d CAs", issued, trusted)
	}

	for _, damage := range []string{`{"op": "remove"`, `{"op": "replace", "value": "Cg=="`} {
		t.Log("the caBundle is patched with", damage)
		c.kubectl(t, "", "patch", "validatingwebhookconfiguration", localcluster.WebhookConfiguration, "--type=json",
			"--patch=["+damage+`, "path": "/webhooks/0/clientConfig/caBundle"}]`)
		if !c.awaitCertificate(t, nil, replicas...).Equal(current) {
			t.Error("the certificate was replaced")
		}
		eventually(t, func() error { return c.judgeInfeasible(t, namespace) })
	}

	t.Log("the webhook is deleted and installed again")
	c.kubectl(t, "", "delete", "validatingwebhookconfiguration", localcluster.WebhookConfiguration)
	must(t, c.Install(t.Context()))
	c.awaitCertificate(t, nil, replicas...)

	// Here every replica learns of the need in the same instant.
	t.Log("the Secret is deleted, and then spoilt")
	c.deleteCertificate(t)
	current = c.awaitCertificate(t, current, replicas...)
	c.kubectl(t, "", "patch", "secret", certificateSecret.Name, "--namespace", certificateSecret.Namespace, `--patch={"data": {"tls.key": ""}}`)
	c.awaitCertificate(t, current, replicas...)
	eventually(t, func() error { return c.judgeInfeasible(t, namespace) })
	if issued := timesLogged(issuedLog, replicas...); issued != 3 {
		t.Errorf("%d certificates were issued where 3 were needed", issued)
	}
}

func TestCertificateIsServedOnlyOnceTrusted(t *testing.T) {
	t.Parallel()
	c := installedCluster(t)
	namespace := c.namespace(t, "")
	running := c.startOperator(t, "--certificate-overlap=1s")
	old := c.awaitCertificate(t, nil, running)

	role := &rbacv1.ClusterRole{}
	must(t, c.client.Get(t.Context(), client.ObjectKey{Name: "rtfit-operator"}, role))
	for i, rule := range role.Rules {
		if slices.Contains(rule.Resources, "validatingwebhookconfigurations") {
			role.Rules[i].Verbs = []string{"list", "watch"}
		}
	}
	must(t, c.client.Update(t.Context(), role))
	eventually(t, func() error {
		return c.mayAccess(t, operatorUser, access{
			Verb: "patch", Group: "admissionregistration.k8s.io", Resource: "validatingwebhookconfigurations", Name: localcluster.WebhookConfiguration,
		}, false)
	})
	c.deleteCertificate(t)
	starting := c.launchOperator(t, "--certificate-overlap=1s")
	awaitLogged(t, failureLog, running)
	awaitLogged(t, failureLog, starting)
	time.Sleep(3 * time.Second) // Longer than either would wait, were the new CA trusted.

	if starting.Ready(t.Context()) == nil {
		t.Error("a replica is ready although the API server does not trust its certificate")
	}
	if served, err := servedUnder(running, c.caBundle(t)); err != nil || !served.Equal(old) {
		t.Errorf("the running replica gave up the trusted certificate: %v", err)
	}
	must(t, c.judgeInfeasible(t, namespace))

	c.kubectl(t, "", "apply", "-f", "config/rbac/role.yaml")
	must(t, starting.AwaitReady(t.Context()))
	_, err := servedUnder(starting, c.caBundle(t))
	must(t, err)
	c.awaitCertificate(t, old, running, starting)
}

func TestCertificateIsRenewedAsItAges(t *testing.T) {
	t.Parallel()
	c := installedCluster(t)
	replica := c.launchOperator(t, "--certificate-validity=10s", "--certificate-overlap=1s")
	first := c.awaitCertificate(t, nil, replica)
	if second := c.awaitCertificate(t, first, replica); !second.NotAfter.After(first.NotAfter) {
		t.Errorf("the renewed certificate ends at %s, and the first at %s", second.NotAfter, first.NotAfter)
	}
	awaitLogged(t, "due for renewal", replica)
}

// admissionTraffic keeps storing feasible sets and offering infeasible ones, and fails the test on any wrong answer.
// It also shakes hands with each replica, because the API server's open connections would hide a bad certificate.
func (c *cluster) admissionTraffic(t *testing.T, namespace string, replicas []*localcluster.Operator) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var workers sync.WaitGroup
	var requests atomic.Int64
	repeat := func(request func() error) {
		workers.Go(func() {
			for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
				if err := request(); err != nil {
					t.Errorf("after %d good requests: %v", requests.Load(), err)
					return
				}
				requests.Add(1)
			}
		})
	}
	repeat(func() error {
		return c.client.Create(t.Context(), newSet(t, namespace, "set-"+strings.ToLower(rand.Text()), specFeasible))
	})
	repeat(func() error { return c.judgeInfeasible(t, namespace) })
	for _, replica := range replicas {
		repeat(func() error {
			caBundle := c.caBundle(t)
			_, err := servedUnder(replica, caBundle)
			if err != nil && !bytes.Equal(caBundle, c.caBundle(t)) {
				_, err = servedUnder(replica, c.caBundle(t)) // This goroutine may have stalled for an overlap.
			}
			return err
		})
	}
	return func() {
		cancel()
		workers.Wait()
		t.Logf("%d requests and handshakes", requests.Load())
	}
}

func TestCertificateRotatesUnderTraffic(t *testing.T) {
	t.Parallel()
	const overlap = "--certificate-overlap=3s"
	c := installedCluster(t)
	namespace := c.namespace(t, "")
	replicas := []*localcluster.Operator{
		c.startOperator(t, overlap, "--certificate-validity=1h"), c.startOperator(t, overlap, "--certificate-validity=1h"),
	}
	current := c.awaitCertificate(t, nil, replicas...)
	stop := sync.OnceFunc(c.admissionTraffic(t, namespace, replicas))
	defer stop()

	// To a replica with the default validity an hour is overdue, so a renewal needs no race against expiry.
	replicas = append(replicas, c.startOperator(t, overlap))
	current = c.awaitCertificate(t, current, replicas...)
	c.deleteCertificate(t)
	c.awaitCertificate(t, current, replicas...)
	eventually(t, func() error {
		if c.trustedCAs(t) > 1 {
			return errors.New("an old CA is still trusted")
		}
		return nil
	})
	c.createSet(t, namespace, "last", specFeasible)
	stop()

	var sets v1alpha1.RealTimeTaskSetList
	must(t, c.client.List(t.Context(), &sets, client.InNamespace(namespace)))
	if len(sets.Items) < 2 {
		t.Fatal("the traffic stored no set")
	}
	for i := range sets.Items {
		c.awaitCondition(t, &sets.Items[i], v1alpha1.ConditionReady, metav1.ConditionTrue)
	}
}

// fillLikeCertManager writes the Secret as cert-manager's self-signed issuer does: the certificate is its own ca.crt.
func (c *cluster) fillLikeCertManager(t testing.TB) *x509.Certificate {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "rtfit-webhook"}, NotBefore: time.Now(), NotAfter: time.Now().Add(time.Hour), BasicConstraintsValid: true,
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		DNSNames: []string{serviceHost}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	certificate, err := x509.ParseCertificate(der)
	must(t, err)
	certificatePEM, err := cert.EncodeCertificates(certificate)
	must(t, err)
	keyPEM, err := keyutil.MarshalPrivateKeyToPEM(key)
	must(t, err)
	secret := coreapply.Secret(certificateSecret.Name, certificateSecret.Namespace).WithType(corev1.SecretTypeTLS).
		WithData(map[string][]byte{corev1.TLSCertKey: certificatePEM, corev1.TLSPrivateKeyKey: keyPEM, "ca.crt": certificatePEM})
	must(t, c.client.Apply(t.Context(), secret, client.FieldOwner("cert-manager")))
	return certificate
}

func TestCertificateFromCertManager(t *testing.T) {
	t.Parallel()
	c := installedCluster(t)
	namespace := c.namespace(t, "")
	replica := c.launchOperator(t, "--issue-certificates=false", "--certificate-overlap=3s")
	awaitLogged(t, "waiting for the issuer", replica)
	if replica.Ready(t.Context()) == nil {
		t.Error("the replica is ready without a certificate")
	}

	first := c.fillLikeCertManager(t)
	must(t, replica.AwaitReady(t.Context()))
	eventually(t, func() error { return c.judgeInfeasible(t, namespace) })
	defer c.admissionTraffic(t, namespace, []*localcluster.Operator{replica})()
	if renewed := c.fillLikeCertManager(t); !c.awaitCertificate(t, first, replica).Equal(renewed) {
		t.Error("the operator replaced the issuer's certificate")
	}
}
