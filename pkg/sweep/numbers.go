package sweep

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
)

var (
	decimal      = regexp.MustCompile(`^[-+]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+)([eE][-+]?\d+)?$`)
	leadingZero  = regexp.MustCompile(`^[-+]?0[\d_]`)
	groupedByDot = regexp.MustCompile(`^[1-9]\d{0,2}(\.\d{3})+$`)
	// These two match one number that was written with a comma.
	groupedByComma = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+$`)
	decimalComma   = regexp.MustCompile(`^[-+−]?\d+,\d+([eE][-+−]?\d+)?$`)

	minusSigns = strings.NewReplacer("−", "-", "–", "-")
)

// spelling returns a scalar's text with pasted minus signs made plain.
func (r *reader) spelling(node *yaml.Node, key string) string {
	return minusSigns.Replace(strings.TrimSpace(r.scalar(node, key)))
}

// number reads a finite decimal number. It does not leave that to YAML, which
// takes 010 for 8.
func (r *reader) number(node *yaml.Node, key string) float64 {
	text := r.spelling(node, key)
	switch {
	case strings.Contains(text, ","):
		r.fail(node, "%s", commaInNumber(text))
	case !decimal.MatchString(text):
		r.fail(node, "%s must be a number, such as 0.05, 1e-6 or 10_000, not %s%s", key, quote(node.Value), numberHint(text))
	case leadingZero.MatchString(text):
		r.fail(node, "%s begins with a zero, so it may be part of a number that was written with a comma; write numbers without commas, such as 0.05 and 1000", quote(text))
	}
	text = strings.ReplaceAll(text, "_", "")
	value, err := strconv.ParseFloat(text, 64)
	digits, _, _ := strings.Cut(strings.ToLower(text), "e")
	if err != nil || value == 0 && strings.ContainsAny(digits, "123456789") {
		r.fail(node, "%s is out of the range of 64-bit floating-point numbers", quote(text))
	}
	if value == 0 {
		return 0 // not −0, which would be another task
	}
	return value
}

func commaInNumber(text string) string {
	switch {
	case groupedByComma.MatchString(text):
		return fmt.Sprintf("the comma in %s is ambiguous: write %s without a thousands separator, %s with a decimal point, or a list as [%s]",
			quote(text), strings.ReplaceAll(text, ",", ""), strings.Replace(text, ",", ".", 1), strings.ReplaceAll(text, ",", ", "))
	case decimalComma.MatchString(text):
		return fmt.Sprintf("the comma in %s is ambiguous: write %s with a decimal point, or a list as [%s]",
			quote(text), strings.ReplaceAll(text, ",", "."), strings.ReplaceAll(text, ",", ", "))
	}
	return fmt.Sprintf("%s is not one number; write a list as [a, b], and decimals with a point", quote(text))
}

// count reads a whole number from least to most.
func (r *reader) count(node *yaml.Node, key string, least, most int) int {
	r.checkGrouping(node)
	return r.whole(value{node, r.number(node, key)}, key, least, most)
}

// checkGrouping refuses 1.000 as a count: it is a thousand in much of the world.
func (r *reader) checkGrouping(node *yaml.Node) {
	if text := strings.TrimSpace(node.Value); groupedByDot.MatchString(text) {
		r.fail(node, "the point in %s is ambiguous: write %s without a thousands separator", text, strings.ReplaceAll(text, ".", ""))
	}
}

func (r *reader) whole(v value, key string, least, most int) int {
	switch {
	case v.number != math.Trunc(v.number):
		r.fail(v.at, "%s must be a whole number, not %s", key, formatNumber(v.number))
	case v.number < float64(least):
		r.fail(v.at, "%s must be at least %d, not %s", key, least, formatNumber(v.number))
	case v.number > float64(most):
		r.fail(v.at, "%s must be within the limit of %s, not %s", key, humanize.Comma(int64(most)), formatNumber(v.number))
	}
	return int(v.number)
}

var durationUnits = strings.NewReplacer(" ", "", "min", "m", "sec", "s")

func (r *reader) duration(node *yaml.Node, key string) time.Duration {
	text := r.spelling(node, key)
	duration, err := time.ParseDuration(durationUnits.Replace(strings.ToLower(text)))
	if err != nil || duration == 0 && strings.ContainsAny(text, "123456789") {
		r.fail(node, "%s must be a time with its unit, such as 30s, 5m or 1h30m, not %s", key, quote(text))
	}
	return duration
}

func formatNumber(v float64) string { return setting.FormatNumber(v) }

// numberKind says which comma a person might write inside such a number.
type numberKind int

const (
	realNumbers  numberKind = iota // 0,05
	wholeNumbers                   // 1,000
)

// numberList is list for numbers. In [0,05] and [1,000] YAML sees two of them.
// It refuses such a pair where one number is the likelier reading, and warns
// where two are, as in [10,100].
func (r *reader) numberList(node *yaml.Node, key string, kind numberKind) []*yaml.Node {
	items := r.list(node, key)
	if r.isJSON {
		return items
	}
	// apart reports whether a space or an end of the list comes before item i.
	apart := func(i int) bool { return i == 0 || i == len(items) || !touches(items[i-1], items[i]) }
	oneNumber, unlikelyFirst := decimalComma, "0"
	if kind == wholeNumbers {
		oneNumber, unlikelyFirst = groupedByComma, "1"
	}
	for i := 1; i < len(items); i++ {
		first, second := items[i-1], items[i]
		text := first.Value + "," + second.Value
		if apart(i) || !oneNumber.MatchString(text) {
			continue
		}
		alone := apart(i-1) && apart(i+1)
		switch {
		case leadingZero.MatchString(second.Value),
			alone && (len(items) > 2 || first.Value == unlikelyFirst),
			first.Value == "0" && i+2 < len(items) && items[i+1].Value == "0": // [0,1,0,5]
			r.fail(first, "%s", commaInNumber(text))
		case alone:
			r.warn(first, "%s is read as two numbers; if you mean two, put a space after the comma; if you mean one, write it without a comma", text)
		}
	}
	return items
}

// touches reports whether only a comma stands between two scalars.
func touches(left, right *yaml.Node) bool {
	return isPlain(left) && isPlain(right) && left.Line == right.Line && left.Column+len([]rune(left.Value))+1 == right.Column
}
