package sif

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
)

// A File is the parsed text of a problem. It is never changed.
type File struct {
	// Class is the file's classification, such as SUR2-AN-V-0, or empty.
	Class string
	// Parameters are those that the file lets its users choose.
	Parameters []Parameter
	// Warnings are about lines that are read as CUTEst reads them, but probably not
	// as their author meant.
	Warnings []string
	// Digest is the hash of the lines that are not comments. The values of Parameters
	// have no part in it.
	Digest [sha256.Size]byte

	// size counts the unpacked bytes.
	size     int64
	sections []section
	// functions holds the lines after the first ENDATA, which define the functions.
	functions []card
	// constraint is set if a line defines a constraint. That says more than any other error.
	constraint error
}

type sectionKind uint8

const (
	nameSection sectionKind = iota
	variablesSection
	groupsSection
	constantsSection
	rangesSection
	boundsSection
	startSection
	quadraticSection
	elementTypeSection
	elementUsesSection
	groupTypeSection
	groupUsesSection
	objectBoundSection
)

var sectionKinds = map[string]sectionKind{
	"VARIABLES": variablesSection, "COLUMNS": variablesSection,
	"GROUPS": groupsSection, "ROWS": groupsSection, "CONSTRAINTS": groupsSection,
	"CONSTANTS": constantsSection, "RHS": constantsSection, "RHS'": constantsSection,
	"RANGES": rangesSection, "BOUNDS": boundsSection, "START POINT": startSection,
	"QUADRATIC": quadraticSection, "HESSIAN": quadraticSection, "QUADS": quadraticSection,
	"QUADOBJ": quadraticSection, "QSECTION": quadraticSection, "QMATRIX": quadraticSection,
	"ELEMENT TYPE": elementTypeSection, "ELEMENT USES": elementUsesSection,
	"GROUP TYPE": groupTypeSection, "GROUP USES": groupUsesSection, "OBJECT BOUND": objectBoundSection,
}

type section struct {
	kind sectionKind
	name string
	body []statement
}

// A statement is a card, or a loop with its DO card.
type statement struct {
	card
	loop *loop
}

type loop struct {
	// step is the DI card, if there is one.
	step *card
	body []statement
}

// Parse reads the text of a file, with LF or CRLF line ends. Every error is an [*Error].
func Parse(text string) (*File, error) {
	p := parser{file: &File{}}
	p.file.constraint = catch(func() { excludeConstraints(text) })
	if err := catch(func() { p.parse(text) }); err != nil {
		return nil, cmp.Or(p.file.constraint, err)
	}
	return p.file, nil
}

// excludeConstraints fails at the first line that defines a constraint. It understands
// files that have mistakes elsewhere, as some of CUTEst's constrained problems do.
func excludeConstraints(text string) {
	inGroups, line := false, 0
	for text := range strings.Lines(text) {
		line++
		switch c := (card{line, strings.TrimRight(text, "\r\n")}); {
		case c.text == "" || c.text[0] == '*' || c.isForeignComment():
		case c.isIndicator():
			if c.keyword() == "ENDATA" {
				return
			}
			inGroups = sectionKinds[c.keyword()] == groupsSection
		case inGroups:
			if _, kind := c.form(); isConstraintKind(kind) {
				exclude(line, Constraints, "%s is one", c.field(field2))
			}
		}
	}
}

type parser struct {
	file *File
	// open holds the loops that have not ended yet, from the outermost.
	open []statement
	// ended is set after the first ENDATA.
	ended bool
	marks marks
}

func (p *parser) parse(text string) {
	p.marks = marks{map[string][]float64{}, map[int]bool{}}
	line := 0
	for text := range strings.Lines(text) {
		line++
		text = strings.TrimRight(text, "\r\n")
		if !p.ended {
			p.readComments(line, text)
		}
		switch c := newCard(line, text); {
		case c.text == "" || c.text[0] == '*':
		case c.isForeignComment():
			p.warn(line, "this line starts with %c and is taken for a comment; in SIF, a comment starts with *", c.text[0])
		case p.ended:
			if lost := c.afterExpression(); lost != "" {
				p.warn(line, "an expression ends in column %d, so %.40q is left out, as CUTEst reads it; continue on a line with the code %s+",
					field7.last, lost, c.code()[:1])
			}
			p.file.functions = append(p.file.functions, c)
		case len(p.file.sections) == 0:
			if c.keyword() != "NAME" {
				c.fail("a SIF file must start with a line NAME in column 1")
			}
			p.file.sections = []section{{kind: nameSection, name: c.text}}
		case c.isIndicator():
			p.startSection(c)
		default:
			p.add(c)
		}
	}
	switch {
	case len(p.file.sections) == 0:
		fail(0, "the file has no line NAME, so it is not a SIF file")
	case !p.ended:
		fail(line, "the file ends before its ENDATA line")
	}
	p.findParameters()
	p.file.Digest = p.file.digest()
}

// keyword returns the name of the section that an indicator card starts.
func (c card) keyword() string {
	words := strings.Fields(c.text)
	if !c.isIndicator() || len(words) == 0 {
		return ""
	}
	if len(words) > 1 && slices.Contains([]string{"START", "ELEMENT", "GROUP", "OBJECT", "FREE", "FIXED"}, words[0]) {
		return words[0] + " " + words[1]
	}
	return words[0]
}

// readComments takes the two facts that files state in comments.
func (p *parser) readComments(line int, text string) {
	if !strings.ContainsAny(text, "*$") {
		return
	}
	if words := strings.Fields(text); len(words) == 3 && words[0] == "*" && strings.EqualFold(words[1], "classification") {
		p.file.Class = words[2]
	}
	if strings.Contains(text, "$-PARAMETER") {
		p.marks.add(newCard(line, text))
	}
}

func (p *parser) warn(line int, format string, arguments ...any) {
	if len(p.file.Warnings) < maxWarnings {
		p.file.Warnings = append(p.file.Warnings, fmt.Sprintf("line %d: "+format, append([]any{line}, arguments...)...))
	}
}

func (p *parser) startSection(c card) {
	if len(p.open) > 0 {
		p.open[len(p.open)-1].fail("this loop has no OD or ND line before %s in line %d", c.keyword(), c.line)
	}
	keyword := c.keyword()
	kind, known := sectionKinds[keyword]
	switch {
	case keyword == "ENDATA":
		p.ended = true
	case keyword == "FIXED FORMAT":
	case keyword == "FREE FORMAT":
		c.fail("the free format is not supported; write the fields in their fixed columns")
	case !known:
		c.fail("%q is not the name of a section; a data line starts with a space, and a comment with *", keyword)
	default:
		if keyword == "QMATRIX" {
			p.warn(c.line, "QMATRIX is read like HESSIAN, as CUTEst reads it, so an entry off the diagonal also stands for its mirror image; give only one triangle")
		}
		p.file.sections = append(p.file.sections, section{kind: kind, name: keyword})
	}
}

func (p *parser) add(c card) {
	c.checkColumns()
	if len(c.text) >= 4 && c.text[3] != ' ' {
		c.fail("column 4 must be empty: the code belongs in columns 2 and 3, and the first name starts in column 5")
	}
	p.checkNumbers(c)
	switch c.code() {
	case "DO":
		if len(p.open) == maxLoopDepth {
			c.fail("loops may be nested at most %d deep", maxLoopDepth)
		}
		p.open = append(p.open, statement{c, &loop{}})
	case "DI":
		at := slices.IndexFunc(p.open, func(s statement) bool { return s.field(field2) == c.field(field2) })
		if at < 0 {
			c.fail("a DI line must follow the DO line of its loop, but no loop over %q is open", c.field(field2))
		}
		p.open[at].loop.step = &c
	case "OD":
		if len(p.open) == 0 {
			c.fail("this OD line has no loop to end")
		}
		p.endLoop()
	case "ND":
		for len(p.open) > 0 {
			p.endLoop()
		}
	default:
		p.append(statement{card: c})
	}
}

// checkNumbers warns of numbers that are not in their columns. They cannot be refused,
// because some of CUTEst's own files have them.
func (p *parser) checkNumbers(c card) {
	warn := func(f field, problem, readAs string) {
		p.warn(c.line, "%s columns %d to %d, so the value is %s, as CUTEst reads it", problem, f.first, f.last, readAs)
	}
	for _, f := range [...]field{field4, field6} {
		if written, found := c.overflow(f); found {
			warn(f, "the number "+written+" is not inside", c.field(f))
		}
	}
	if c.field(field4) != "" {
		return
	}
	form, _ := c.form()
	switch kind := p.file.sections[len(p.file.sections)-1].kind; {
	case isAssignment(c.code()):
		if takesNumber(c.code()) {
			warn(field4, "there is no number in", "0")
		}
	case form == parameterForm || c.field(field3) == "" || c.code() == "DO" || c.code() == "DI":
	case kind <= constantsSection || kind >= startSection && kind <= quadraticSection:
		warn(field4, "there is no number in", "0")
	}
}

func (p *parser) endLoop() {
	last := len(p.open) - 1
	ended := p.open[last]
	p.open = p.open[:last]
	p.append(ended)
}

func (p *parser) append(s statement) {
	body := &p.file.sections[len(p.file.sections)-1].body
	if len(p.open) > 0 {
		body = &p.open[len(p.open)-1].loop.body
	}
	*body = append(*body, s)
}

func (f *File) digest() [sha256.Size]byte {
	chosen := map[int]bool{}
	for _, parameter := range f.Parameters {
		for _, line := range parameter.lines {
			chosen[line] = true
		}
	}
	hash := sha256.New()
	var buffer []byte
	write := func(text string) {
		buffer = append(append(buffer[:0], text...), '\n')
		hash.Write(buffer)
	}
	var writeAll func([]statement)
	writeAll = func(body []statement) {
		for _, s := range body {
			if chosen[s.line] {
				write(s.code() + s.field(field2))
				continue
			}
			write(s.text)
			if s.loop != nil {
				if s.loop.step != nil {
					write(s.loop.step.text)
				}
				writeAll(s.loop.body)
				write(" OD")
			}
		}
	}
	for _, section := range f.sections {
		write(section.name)
		writeAll(section.body)
	}
	for _, c := range f.functions {
		write(c.text)
	}
	return [sha256.Size]byte(hash.Sum(nil))
}

// Scratch estimates the bytes that the text and its parsed lines take, until they are decoded.
func (f *File) Scratch() int64 {
	const perByte = 4
	return perByte * f.size
}
