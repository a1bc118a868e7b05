package sweep

import "slices"

// The keys of each kind of mapping.
var (
	// gridKeys may stand at the top of the file, in a setup and in an entry of methods.
	gridKeys  = append(settingKeys(false), "stop")
	stopKeys  = settingKeys(true)
	setupKeys = slices.Concat([]string{"name"}, gridKeys)
	sweepKeys = slices.Concat([]string{"name", "description", "methods", "problems", "dimensions", "starts", "setups", "claims"}, gridKeys, []string{"tune", "report", "$schema"})

	newMethodKeys = []string{"beta", "theta", "gamma", "direction", "where", "title", "aliases", "citation", "note"}
	methodKeys    = slices.Concat([]string{"method", "name", "label", "claims", "program", "files"}, gridKeys, newMethodKeys)

	newProblemKeys = []string{"f", "data", "where", "solution", "multiple_of", "min_dimension", "unbounded", "title", "aliases", "note"}
	// formulaProblemKeys are those of an entry that has a formula or names a problem.
	formulaProblemKeys = slices.Concat([]string{"problem", "name", "dimensions", "params"}, commonProblemKeys, newProblemKeys)
	problemKeys        = append(withKeysOfSources(slices.Clone(formulaProblemKeys)), excludeKey)
)
