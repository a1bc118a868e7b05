package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// ratio keeps three decimals, and more where rounding would hide on which side
// of 1 a value lies.
func ratio(value float64) string {
	text := table.Significant(3)(value)
	if value >= 0.1 && value < 10 {
		text = table.Fixed(3)(value)
	}
	for decimals := 4; strings.TrimRight(text, "0") == "1." && value != 1 && decimals <= 6; decimals++ {
		text = table.Fixed(decimals)(value)
	}
	return text
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// enumerate writes "a, b and c", or the first few and how many more.
func enumerate(items []string) string { return join(items, " and ") }

// alternatives writes "a, b or c".
func alternatives(items []string) string { return join(items, " or ") }

func join(items []string, conjunction string) string {
	const most = 4
	if len(items) > most {
		items = append(slices.Clone(items[:most-1]), count(len(items)-most+1, "other"))
	}
	if len(items) < 2 {
		return cmp.Or(items...)
	}
	return strings.Join(items[:len(items)-1], ", ") + conjunction + items[len(items)-1]
}

// sentences joins the texts that are not empty.
func sentences(texts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return text == "" }), " ")
}

// when returns the text if the condition holds, and otherwise "".
func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// capitalised begins a text with a capital, unless its first word is the symbol f.
func capitalised(text string) string {
	if strings.HasPrefix(text, "f ") {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

func keysInWords(keys []string) (words []string) {
	for _, key := range keys {
		words = append(words, wording.Key(key))
	}
	return words
}

// appendNew adds an item unless the list has it.
func appendNew(list []string, item string) []string {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// statusWords puts a status into words. Any other text stays as it is.
func statusWords(status string) string {
	return cmp.Or(map[solver.Status]string{
		solver.LineSearchFailed: "search failed", solver.MaxIterations: "iteration limit", solver.MaxEvaluations: "evaluation limit",
		solver.NonFinite: "not finite", solver.Timeout: "time limit", solver.StopRule: "stop rule",
	}[solver.Status(status)], status)
}
