package store

import "io/fs"

// fileNumber is not known here, so only its path tells a copy from the original.
func fileNumber(fs.FileInfo) uint64 { return 0 }
