package setup

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
)

// A Text is a list of spans that can be written in LaTeX or in Markdown.
type Text []span

type span struct {
	kind    spanKind
	content string
}

type spanKind int

const (
	// A wordsSpan may hold embedded LaTeX labels.
	wordsSpan spanKind = iota
	mathSpan
	displaySpan
	// A citationSpan holds the text of a citation, and a tableSpan the label of the table of problems.
	citationSpan
	tableSpan
	paragraphSpan
	// A verbSpan waits for the number of its subject; see [verb].
	verbSpan
)

func words(format string, args ...any) Text { return Text{{wordsSpan, fmt.Sprintf(format, args...)}} }
func inline(tex string) Text                { return Text{{mathSpan, tex}} }
func display(tex string) Text               { return Text{{displaySpan, tex}} }

var newParagraph = Text{{kind: paragraphSpan}}

// cite returns nothing for an empty citation.
func cite(citation string) Text {
	citation = strings.Join(strings.Fields(citation), " ")
	if citation == "" {
		return nil
	}
	return Text{{citationSpan, citation}}
}

// prose returns one of our own sentences, in which mathematics stands between dollar signs.
func prose(sentence string) (text Text) {
	for k, part := range strings.Split(sentence, "$") {
		text = append(text, span{[...]spanKind{wordsSpan, mathSpan}[k%2], part})
	}
	return text
}

func (t Text) add(more ...Text) Text {
	t = t[:len(t):len(t)]
	for _, other := range more {
		t = append(t, other...)
	}
	return t
}

// ended returns the text with a punctuation mark, which goes inside a displayed formula.
func (t Text) ended(mark string) Text {
	if last := len(t) - 1; last >= 0 && t[last].kind == displaySpan {
		return t[:last].add(display(t[last].content + `\,` + mark))
	}
	return t.add(words("%s ", mark))
}

// list writes "a, b and c".
func list(items []Text) (text Text) {
	for k, item := range items {
		switch {
		case k == len(items)-1 && k > 0:
			text = text.add(words(" and "))
		case k > 0:
			text = text.ended(",")
		}
		text = text.add(item)
	}
	return text
}

func listOfNames(names []string) Text {
	var items []Text
	for _, name := range names {
		items = append(items, words("%s", name))
	}
	return list(items)
}

// LaTeX writes the text as a paragraph with a heading. With useBibTeX, citations
// refer to the keys of [Text.BibTeX], and otherwise they are written out.
func (t Text) LaTeX(useBibTeX bool) string {
	out := t.write(func(s span) string {
		switch s.kind {
		case mathSpan:
			return "$" + tidy(s.content) + "$"
		case displaySpan:
			// Unlike \[ \], this breaks a long formula to fit a narrow column.
			return "\n\\begin{center}\\lineskiplimit=3pt\\lineskip=3pt\n$\\displaystyle " + tidy(s.content) + "$\n\\end{center}\n"
		case citationSpan:
			if useBibTeX {
				return `~\cite{` + strings.Join(keysOf(s.content), ",") + "}"
			}
			return table.EscapeLaTeX(" [" + s.content + "]")
		case tableSpan:
			return fmt.Sprintf("\\ifcsname r@%s\\endcsname Table~\\ref{%[1]s} lists the problems. \\fi\n", s.content)
		}
		return table.EscapeLaTeX(s.content)
	})
	return "\\begingroup\\emergencystretch=3em\n\\paragraph{" + heading + ".}\n" + out + "\\par\\endgroup\n"
}

const heading = "Experimental setup"

// Markdown writes the text as a section, with its mathematics between dollar signs.
func (t Text) Markdown() string {
	return "## " + heading + "\n\n" + t.write(func(s span) string {
		tex := forMarkdown.Replace(s.content)
		switch s.kind {
		case mathSpan:
			return "$" + tidy(tex) + "$"
		case displaySpan:
			return "\n\n$$\n" + tidy(tex) + "\n$$\n\n"
		case citationSpan:
			return table.EscapeMarkdown(" (see " + s.content + ")")
		case tableSpan:
			return ""
		}
		return table.EscapeMarkdown(texlabel.Plain(s.content))
	})
}

// Markdown would drop the backslash of the thin space "\,".
var forMarkdown = strings.NewReplacer(`\allowbreak`, "", `\,`, " ")

var (
	spaces          = regexp.MustCompile(` +`)
	spareSpace      = regexp.MustCompile(`([^\\]) ([_^,)]|\\,)`)
	spaceAtLineEnd  = regexp.MustCompile(` *\n *`)
	emptyLines      = regexp.MustCompile(`\n{3,}`)
	adjacentDisplay = strings.NewReplacer("\n\\end{center}\n\n\\begin{center}\\lineskiplimit=3pt\\lineskip=3pt\n", "\\\\[3pt]\n")
)

// tidy removes the spaces that end LaTeX's commands where they are not needed.
func tidy(tex string) string {
	return spareSpace.ReplaceAllString(spaces.ReplaceAllString(strings.TrimSpace(tex), " "), "$1$2")
}

func (t Text) write(set func(span) string) string {
	var out strings.Builder
	for _, s := range t {
		if s.kind == paragraphSpan {
			out.WriteString("\n\n")
		} else {
			out.WriteString(set(s))
		}
	}
	text := spaceAtLineEnd.ReplaceAllString(spaces.ReplaceAllString(out.String(), " "), "\n")
	return strings.TrimSpace(adjacentDisplay.Replace(emptyLines.ReplaceAllString(text, "\n\n"))) + "\n"
}
