package setup

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/table"
)

// experiments returns one for each sweep, if the results come from several sources.
func (s Study) experiments() (experiments []algorithms) {
	for _, results := range s.Results.BySource() {
		part := s
		part.Results = results
		if a := part.algorithms(); len(a.groups) > 0 {
			experiments = append(experiments, a)
		}
	}
	return experiments
}

// several states once what all experiments have in common, and then gives a paragraph for each.
func (s Study) several(experiments []algorithms) Text {
	var topics [][]topic // by experiment
	for _, a := range experiments {
		topics = append(topics, append(a.settings(), topic{"the definitions of the problems", a.problemDetails()}))
	}
	var common Text
	for k, first := range topics[0] {
		if !slices.ContainsFunc(topics, func(other []topic) bool { return !slices.Equal(other[k].text, first.text) }) {
			common = common.add(first.text)
			for e := range topics {
				topics[e][k].text = nil
			}
		}
	}
	text := words("There are %d experiments. ", len(experiments)).
		add(Text{{tableSpan, table.Label("tab", s.Results.Name(), ProblemsTable)}})
	if common != nil {
		text = text.add(words("The following holds for all experiments. "), common)
	}
	for e, a := range experiments {
		var methods []string
		for _, group := range a.groups {
			methods = append(methods, a.Name(group.Name))
		}
		text = text.add(newParagraph, words("The experiment “%s” runs ", a.Results.Name()), listOfNames(methods)).ended(".").
			add(a.testSet(), ownTopics(experiments, topics, e), a.tuning(), a.claimOutcomes())
	}
	return text
}

// ownTopics states the topics of experiment e, but refers to an earlier experiment that has the same text.
func ownTopics(experiments []algorithms, topics [][]topic, e int) (text Text) {
	sharedWith := make([][]string, e)
	for k, own := range topics[e] {
		first := slices.IndexFunc(topics, func(other []topic) bool { return slices.Equal(other[k].text, own.text) })
		if first < e && own.text != nil {
			sharedWith[first] = append(sharedWith[first], own.name)
		} else {
			text = text.add(own.text)
		}
	}
	for earlier, names := range sharedWith {
		if names != nil {
			text = text.add(words("This experiment shares "), listOfNames(names), words(" with the experiment “%s”. ", experiments[earlier].Results.Name()))
		}
	}
	return text
}
