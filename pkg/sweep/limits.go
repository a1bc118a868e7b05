package sweep

// The limits lie well above real use. Each is checked before the work that it
// bounds, so a refusal is cheap.
const (
	maxFileBytes     = 512 << 10
	maxEntries       = 1000
	maxSetups        = 100
	maxProblems      = 2000
	maxArrays        = 100
	maxParams        = 32
	maxTuned         = 12
	maxPointLength   = 10_000
	maxFormulaSets   = 2000
	maxSolvers       = 100_000
	maxPairs         = 1_000_000
	maxTasks         = 10_000_000
	maxRandomNumbers = 2_000_000_000
	// These two bound the data, image and SIF files that a sweep file names.
	maxNamedFileBytes = 512 << 20
	maxAllFilesMiB    = 2 << 10
)
