package coordinatorcli

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/cgsweep/cgsweep/internal/text/printable"
)

// columns align rows of text. Flush reports any failure to write them.
type columns struct{ *tabwriter.Writer }

func newColumns(out io.Writer) columns { return columns{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)} }

// rowf adds a row whose cells the format separates with tabs. No value can
// break the row or steer the terminal.
func (c columns) rowf(format string, values ...any) {
	for i, value := range values {
		switch text := value.(type) {
		case string:
			values[i] = printable.Text(text)
		case fmt.Stringer:
			values[i] = printable.Text(text.String())
		}
	}
	fmt.Fprintf(c, format+"\n", values...)
}
