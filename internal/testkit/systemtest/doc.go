// Package systemtest tests and measures the two binaries as they are built,
// with real processes, signals and NATS servers on loopback. It has no code
// but its tests, which run on Linux; the slow ones need the integration tag.
package systemtest
