package setup

import (
	"crypto/sha256"
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/cgsweep/cgsweep/internal/report/table"
)

// A reference is one entry of a .bib file.
type reference struct {
	// citations are the beginnings of the citations that mean this entry.
	citations   []string
	key, bibtex string
}

//go:embed references.bib
var referencesText string

var entryKey = regexp.MustCompile(`^@\w+\{([^,]+),`)

// knownReferences reads references.bib, in which a comment before each entry gives its citation.
var knownReferences = sync.OnceValue(func() (all []reference) {
	for block := range strings.SplitSeq(strings.ReplaceAll(referencesText, "\r", ""), "\n\n") {
		comment, bibtex, _ := strings.Cut(strings.TrimSpace(block), "\n")
		if match := entryKey.FindStringSubmatch(bibtex); match != nil {
			all = append(all, reference{strings.Split(strings.TrimPrefix(comment, "% "), " | "), match[1], bibtex + "\n"})
		}
	}
	return all
})

const surname = `\p{Lu}[\p{Ll}'’]+(?:-\p{Lu}\p{Ll}+)?`

var (
	throughSource = regexp.MustCompile(`, as (?:given in|studied by) `)
	// authorsAndYear matches only bare surnames, a journal and a year, as in "Dai and Yuan,
	// IMA J. Numer. Anal. 16 (1996)". In other styles, a title cannot be told from a name.
	authorsAndYear = regexp.MustCompile(`^(` + surname + `(?:(?:, ` + surname + `)* and ` + surname + `)?), ([^,:;]+ \d+) \((\d{4})\)$`)
	yearInBrackets = regexp.MustCompile(`\(\d{4}\)`)
	anyYear        = regexp.MustCompile(`\d{4}`)
	notLetters     = regexp.MustCompile(`[^A-Za-z]`)
)

// referencesOf returns the sources that a citation names. It leaves out authors
// who are cited only through a known paper. A citation stays whole unless each of
// its parts is clearly a source, because a semicolon may also stand between authors.
func referencesOf(citation string) (references []reference) {
	for source := range strings.SplitSeq(citation, "; ") {
		chain := throughSource.Split(source, -1)
		if _, known := knownReference(chain[len(chain)-1]); !known {
			chain = []string{source}
		}
		for k, paper := range chain {
			entry, known := knownReference(paper)
			switch {
			case known:
				references = append(references, entry)
			case yearInBrackets.MatchString(paper):
				references = append(references, draftReference(paper))
			case k == len(chain)-1:
				return []reference{draftReference(citation)}
			}
		}
	}
	return references
}

func knownReference(citation string) (reference, bool) {
	for _, r := range knownReferences() {
		if slices.ContainsFunc(r.citations, func(start string) bool { return strings.HasPrefix(citation, start) }) {
			return r, true
		}
	}
	return reference{}, false
}

// draftReference makes an entry from all that a citation says. Its key ends in a
// hash, because two papers may have the same authors and year.
func draftReference(citation string) reference {
	sum := sha256.Sum256([]byte(citation))
	first := notLetters.ReplaceAllString(strings.Fields(citation + " ref")[0], "")
	key := fmt.Sprintf("%s%s-%x", first, anyYear.FindString(citation), sum[:2])
	fields := fmt.Sprintf("  key = {%s},\n  note = {%s},\n", key, bibText(citation))
	if match := authorsAndYear.FindStringSubmatch(citation); match != nil {
		fields = fmt.Sprintf("  author = {%s},\n  howpublished = {%s},\n  year = {%s},\n",
			bibText(strings.ReplaceAll(match[1], ", ", " and ")), bibText(match[2]), match[3])
	}
	return reference{nil, key, "% This entry has only what its citation says. Please complete it.\n@misc{" + key + ",\n" + fields + "}\n"}
}

// bibText escapes a field. BibTeX counts braces even after a backslash.
func bibText(text string) string {
	return strings.NewReplacer(`\{`, `\lbrace`, `\}`, `\rbrace`).Replace(table.EscapeLaTeX(text))
}

func keysOf(citation string) (keys []string) {
	for _, r := range referencesOf(citation) {
		keys = append(keys, r.key)
	}
	return keys
}

// BibTeX returns the entries that the text cites, in the order of their first citation.
func (t Text) BibTeX() string {
	var entries []string
	for _, s := range t {
		if s.kind != citationSpan {
			continue
		}
		for _, r := range referencesOf(s.content) {
			if !slices.Contains(entries, r.bibtex) {
				entries = append(entries, r.bibtex)
			}
		}
	}
	return strings.Join(entries, "\n")
}
