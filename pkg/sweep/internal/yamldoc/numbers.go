package yamldoc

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

// Spelling returns a scalar's text with pasted minus signs made plain.
func (d *Document) Spelling(node *yaml.Node, key string) string {
	return minusSigns.Replace(strings.TrimSpace(d.Scalar(node, key)))
}

// Number reads a finite decimal number. It does not leave that to YAML, which
// takes 010 for 8.
func (d *Document) Number(node *yaml.Node, key string) float64 {
	text := d.Spelling(node, key)
	switch {
	case strings.Contains(text, ","):
		d.Fail(node, "%s", commaInNumber(text))
	case !decimal.MatchString(text):
		d.Fail(node, "%s must be a number, such as 0.05, 1e-6 or 10_000, not %s%s", key, Quote(node.Value), numberHint(text))
	case leadingZero.MatchString(text):
		d.Fail(node, "%s begins with a zero, so it may be part of a number that was written with a comma; write numbers without commas, such as 0.05 and 1000", Quote(text))
	}
	text = strings.ReplaceAll(text, "_", "")
	value, err := strconv.ParseFloat(text, 64)
	digits, _, _ := strings.Cut(strings.ToLower(text), "e")
	if err != nil || value == 0 && strings.ContainsAny(digits, "123456789") {
		d.Fail(node, "%s is out of the range of 64-bit floating-point numbers", Quote(text))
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
			Quote(text), strings.ReplaceAll(text, ",", ""), strings.Replace(text, ",", ".", 1), strings.ReplaceAll(text, ",", ", "))
	case decimalComma.MatchString(text):
		return fmt.Sprintf("the comma in %s is ambiguous: write %s with a decimal point, or a list as [%s]",
			Quote(text), strings.ReplaceAll(text, ",", "."), strings.ReplaceAll(text, ",", ", "))
	}
	return fmt.Sprintf("%s is not one number; write a list as [a, b], and decimals with a point", Quote(text))
}

// Count reads a whole number from least to most.
func (d *Document) Count(node *yaml.Node, key string, least, most int) int {
	d.checkGrouping(node)
	return d.Whole(Value{node, d.Number(node, key)}, key, least, most)
}

// checkGrouping refuses 1.000 as a count: it is a thousand in much of the world.
func (d *Document) checkGrouping(node *yaml.Node) {
	if text := strings.TrimSpace(node.Value); groupedByDot.MatchString(text) {
		d.Fail(node, "the point in %s is ambiguous: write %s without a thousands separator", text, strings.ReplaceAll(text, ".", ""))
	}
}

// Whole returns a value that must be a whole number from least to most.
func (d *Document) Whole(v Value, key string, least, most int) int {
	switch {
	case v.Number != math.Trunc(v.Number):
		d.Fail(v.At, "%s must be a whole number, not %s", key, setting.FormatNumber(v.Number))
	case v.Number < float64(least):
		d.Fail(v.At, "%s must be at least %d, not %s", key, least, setting.FormatNumber(v.Number))
	case v.Number > float64(most):
		d.Fail(v.At, "%s must be within the limit of %s, not %s", key, humanize.Comma(int64(most)), setting.FormatNumber(v.Number))
	}
	return int(v.Number)
}

var durationUnits = strings.NewReplacer(" ", "", "min", "m", "sec", "s")

// Duration reads a time with its unit.
func (d *Document) Duration(node *yaml.Node, key string) time.Duration {
	text := d.Spelling(node, key)
	duration, err := time.ParseDuration(durationUnits.Replace(strings.ToLower(text)))
	if err != nil || duration == 0 && strings.ContainsAny(text, "123456789") {
		d.Fail(node, "%s must be a time with its unit, such as 30s, 5m or 1h30m, not %s", key, Quote(text))
	}
	return duration
}

// NumberKind says which comma a person might write inside such a number.
type NumberKind int

// The kinds of number.
const (
	RealNumbers  NumberKind = iota // 0,05
	WholeNumbers                   // 1,000
)

// NumberList is list for numbers. In [0,05] and [1,000] YAML sees two of them.
// It refuses such a pair where one number is the likelier reading, and warns
// where two are, as in [10,100].
func (d *Document) NumberList(node *yaml.Node, key string, kind NumberKind) []*yaml.Node {
	items := d.List(node, key)
	if d.isJSON {
		return items
	}
	// apart reports whether a space or an end of the list comes before item i.
	apart := func(i int) bool { return i == 0 || i == len(items) || !Touches(items[i-1], items[i]) }
	oneNumber, unlikelyFirst := decimalComma, "0"
	if kind == WholeNumbers {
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
			d.Fail(first, "%s", commaInNumber(text))
		case alone:
			d.Warn(first, "%s is read as two numbers; if you mean two, put a space after the comma; if you mean one, write it without a comma", text)
		}
	}
	return items
}

// Touches reports whether only a comma stands between two scalars.
func Touches(left, right *yaml.Node) bool {
	return isPlain(left) && isPlain(right) && left.Line == right.Line && left.Column+len([]rune(left.Value))+1 == right.Column
}

// IsNumber reports whether the text is meant as a number, and not as a formula or a name.
func IsNumber(text string) bool { return decimal.MatchString(text) || decimalComma.MatchString(text) }
