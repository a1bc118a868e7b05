package sweep

import (
	"cmp"
	"path"
	"strings"

	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/restore"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// restorations returns the problems of an entry with the key restore, one for each
// image and each combination of noise, alpha and window.
func (r *problemReader) restorations(e entry) (definitions []problem.Definition) {
	noise := e.fields["noise"]
	if noise == nil {
		r.Fail(e.at, "an entry with restore needs noise, the share of noisy pixels, as in noise: [0.3, 0.7]")
	}
	shares := r.Values(noise, "noise", yamldoc.RealNumbers)
	for _, share := range shares {
		if share.Number <= 0 || share.Number >= 1 {
			r.Fail(share.At, "noise is the share of noisy pixels and must lie between 0 and 1, not %s; write 70%% as 0.7", setting.FormatNumber(share.Number))
		}
	}
	for _, image := range r.List(e.fields["restore"], "restore") {
		d := problem.Definition{Title: r.Name(e.fields["title"], "title"), Note: r.Prose(e.fields["note"], "note"), Restore: r.namedFile(image, "restore")}
		base := source.BaseName(d.Restore.Name)
		d.Name = cmp.Or(r.Name(e.fields["name"], "name"), yamldoc.Shorten(strings.TrimSuffix(base, path.Ext(base)), yamldoc.MaxNameLength), base)
		definitions = append(definitions, d)
	}
	definitions = r.cross(definitions, shares, func(d *problem.Definition, share float64) { d.Noise = share })
	if node := e.fields["alpha"]; node != nil {
		alphas := r.Values(node, "alpha", yamldoc.RealNumbers)
		for _, alpha := range alphas {
			if alpha.Number <= 0 {
				r.Fail(alpha.At, "alpha is the α in √(t² + α) and must be positive, not %s", setting.FormatNumber(alpha.Number))
			}
		}
		definitions = r.cross(definitions, alphas, func(d *problem.Definition, alpha float64) { d.Alpha = alpha })
	}
	if node := e.fields["window"]; node != nil {
		widths := r.Values(node, "window", yamldoc.WholeNumbers)
		for _, width := range widths {
			r.Whole(width, "window", 3, restore.MaxWindow)
		}
		definitions = r.cross(definitions, widths, func(d *problem.Definition, width float64) { d.Window = int(width) })
	}
	return definitions
}
