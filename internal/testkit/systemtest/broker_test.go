//go:build linux && integration

package systemtest

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// runOn starts the workload on existing servers, and returns when it is under way.
func (s site) runOn(urls string) (*proc, watch) {
	for range 2 {
		s.start("worker --nats %s --slots 1", urls)
	}
	run, w := s.start("coordinator run work.yaml --workers 0 --ack-wait 3s --nats %s", urls), s.watch(urls, "")
	w.until("results are stored", beyond(0))
	return run, w
}

func (s site) expectUnfinished() {
	s.Helper()
	if s.stored("cgsweep-data") == workloadTasks {
		s.Fatal("the sweep ended before the fault")
	}
}

func TestIntegrationBrokerRestarted(t *testing.T) {
	for name, wipe := range map[string]bool{"with its store": false, "without its store": true} {
		t.Run(name, func(t *testing.T) {
			s := workSite(t)
			address := s.freeAddress()
			s.configureNATS("solo", address, "")
			server := s.startNATS("solo")
			run, _ := s.runOn(address)
			server.kill()
			run.says("waiting for the NATS server")
			s.expectUnfinished()
			if wipe {
				testkit.Check(t, os.RemoveAll(s.path("solo")))
			}
			s.startNATS("solo")
			run.exits(0)
			s.expectUndisturbed()
		})
	}
}

// startCluster starts three NATS servers, and returns their URLs and their processes by name.
func (s site) startCluster() (string, map[string]*proc) {
	var urls, routes []string
	for range 3 {
		urls = append(urls, s.freeAddress())
		routes = append(routes, s.freeAddress())
	}
	servers := map[string]*proc{}
	for i := range 3 {
		name := fmt.Sprint("node", i)
		s.configureNATS(name, urls[i], fmt.Sprintf(`cluster {name: trio, listen: %q, routes: ["nats://%s"]}`, routes[i], strings.Join(routes, `", "nats://`)))
		servers[name] = s.startNATS(name)
	}
	for _, server := range servers {
		server.says("metadata leader")
	}
	return strings.Join(urls, ","), servers
}

func TestIntegrationClusterLeaderKilled(t *testing.T) {
	s := workSite(t)
	urls, servers := s.startCluster()
	run, w := s.runOn(urls)
	queue := testkit.Must(w.Conn.JetStream.Stream(t.Context(), messages.DefaultNamespace.Stream()))(t).CachedInfo()
	if queue.Config.Replicas != 3 {
		t.Errorf("the queue has %d replicas", queue.Config.Replicas)
	}
	servers[queue.Cluster.Leader].kill()
	s.expectUnfinished()
	run.exits(0)
	s.expectUndisturbed()
}

func TestIntegrationFilesOutlastTheirNode(t *testing.T) {
	for name, replicas := range map[string]int{"with three replicas": 3, "with one replica": 1} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.writeMatrix("A.npy", 4000, 100, 1)
			s.write("fit.yaml", leastSquares(1)+"\n  - {name: large, data: {A: A.npy}, dimensions: 2e6, start: 0, f: 'sum(i = 1..n, (x[i] - A[1, 1])^2)'}")
			urls, servers := s.startCluster()
			run, w := s.start("coordinator run fit.yaml --workers 0 --nats %s", urls), s.watch(urls, "")
			// This worker is too small for the last task.
			first := s.start("worker --nats %s --slots 1 --memory 100MB", urls)
			w.until("the small tasks are done", beyond(1))
			first.signal(syscall.SIGTERM).exits(0)

			bucket := testkit.Must(w.Conn.JetStream.Stream(t.Context(), "OBJ_cgsweep-files"))(t)
			config := bucket.CachedInfo().Config
			if config.Replicas != 3 {
				t.Errorf("the files have %d replicas", config.Replicas)
			}
			config.Replicas = replicas // one is what a cluster without room for more allows
			bucket = testkit.Must(w.Conn.JetStream.UpdateStream(t.Context(), config))(t)
			var holder string
			s.await("the replicas have settled", func() bool {
				info, err := bucket.Info(t.Context())
				if err != nil {
					return false
				}
				holder = info.Cluster.Leader
				return holder != "" && len(info.Cluster.Replicas) == replicas-1
			})
			servers[holder].kill()
			s.start("worker --nats %s --slots 1 --memory 2GB", urls)
			run.exits(0).says("computed=3 errors=0")
		})
	}
}

func TestIntegrationAClusterWithoutAQuorumIsNotReady(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	urls, servers := s.startCluster()
	web := s.freeAddress()
	s.start("coordinator serve --workers 0 --nats %s --http %s", urls, web)
	awaitReadiness := func(want int) {
		s.await(fmt.Sprint("/readyz answers ", want), func() bool {
			code, _ := s.get(web, "/readyz")
			return code == want
		})
	}
	awaitReadiness(http.StatusOK)
	queue := testkit.Must(s.watch(urls, "").Conn.JetStream.Stream(t.Context(), messages.DefaultNamespace.Stream()))(t)
	s.await("every server has the queue", func() bool {
		info, err := queue.Info(t.Context())
		return err == nil && len(info.Cluster.Replicas) == 2 && info.Cluster.Replicas[0].Current && info.Cluster.Replicas[1].Current
	})
	servers["node0"].kill()
	servers["node1"].kill()
	// Requests may time out for some seconds. After that, the last server answers them again.
	s.await("status says that the queue has no leader", func() bool {
		p := s.start("coordinator status")
		<-p.exited
		return p.cmd.ProcessState.Success() &&
			strings.Contains(p.output(), "not ready: the coordinator is waiting for the NATS server to take tasks (the work queue has no leader")
	})
	awaitReadiness(http.StatusServiceUnavailable)
	if code, text := s.get(web, "/healthz"); code != http.StatusOK || !strings.HasPrefix(text, "not ready") {
		t.Errorf("/healthz answers %d %q", code, text)
	}
	s.startNATS("node0")
	awaitReadiness(http.StatusOK)
}

func TestIntegrationCredentialsFiles(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("quick.yaml", quick)
	operator, system, account := testkit.Must(nkeys.CreateOperator())(t), testkit.Must(nkeys.CreateAccount())(t), testkit.Must(nkeys.CreateAccount())(t)
	public := func(key nkeys.KeyPair) string { return testkit.Must(key.PublicKey())(t) }
	accountClaims := jwt.NewAccountClaims(public(account))
	accountClaims.Limits.DiskStorage = jwt.NoLimit
	address := s.freeAddress()
	s.configureNATS("secured", address, fmt.Sprintf("operator: %s\nsystem_account: %s\nresolver: MEMORY\nresolver_preload {%[2]s: %q, %s: %q}",
		testkit.Must(jwt.NewOperatorClaims(public(operator)).Encode(operator))(t),
		public(system), testkit.Must(jwt.NewAccountClaims(public(system)).Encode(operator))(t),
		public(account), testkit.Must(accountClaims.Encode(operator))(t)))
	s.startNATS("secured")

	// The worker has the permissions that docs/cluster/running.md lists.
	for name, permissions := range map[string]jwt.Permissions{"admin": {}, "worker": {
		Pub: jwt.Permission{Allow: []string{
			"lab.heartbeats", "lab.reports", "$JS.API.CONSUMER.INFO.lab-tasks.*", "$JS.API.CONSUMER.MSG.NEXT.lab-tasks.*",
			"$JS.ACK.lab-tasks.>", "$JS.ACK.*.*.lab-tasks.>",
		}},
		Sub: jwt.Permission{Allow: []string{"lab.inbox.worker.>", "lab.nudges"}},
	}} {
		user := testkit.Must(nkeys.CreateUser())(t)
		claims := jwt.NewUserClaims(public(user))
		claims.Permissions = permissions
		s.write(name+".creds", string(testkit.Must(jwt.FormatUserConfig(testkit.Must(claims.Encode(account))(t), testkit.Must(user.Seed())(t)))(t)))
	}
	s.start("coordinator run quick.yaml --nats %s", address).exits(1).says("refused the token or credentials")
	s.start("worker --nats %s --namespace lab --creds worker.creds --name remote", address)
	s.start("coordinator run quick.yaml --workers 0 --nats %s --namespace lab --creds admin.creds", address).exits(0)
	if rows := s.results("cgsweep-results/quick").count("worker", "remote"); rows != 2 {
		t.Errorf("the worker computed %d results, want 2", rows)
	}
}
