package names

import "testing"

func TestKey(t *testing.T) {
	if Key("Ext. White & Holst") != Key("extended-white_holst") || Key("prp+") == Key("prp") {
		t.Error("only letters, digits and + should count")
	}
}

func TestClosest(t *testing.T) {
	known := []string{"fr", "prp", "sigma", "max_iterations", "ext-rosenbrock"}
	for typed, want := range map[string]string{
		"sigam": "sigma", "fe": "fr", "iterations": "max_iterations", "rosenbrock": "ext-rosenbrock", "xy": "", "banana": "", "": "",
	} {
		if got := Closest(typed, known); got != want {
			t.Errorf("Closest(%q) = %q, want %q", typed, got, want)
		}
	}
}

func TestClosestSuggestsNoUnrelatedName(t *testing.T) {
	known := []string{"c", "f_prev", "bdqrtic", "curly20", "dixmaana", "dixmaanb", "dixmaanc", "raydan-1", "raydan-2", "cosine", "tridia", "ext-himmelbg", "power"}
	for typed, want := range map[string]string{
		"λ": "", "c1": "", "d_prev": "", "dqrtic": "", "curly10": "", "dixmaanm": "", "raydan-3": "", "scosine": "", "powell": "", "himmelbb": "",
		"bdqrtc": "bdqrtic", "dbqrtic": "bdqrtic", "raydan": "raydan-1", "raidan-2": "raydan-2", "dixmaan": "", "tridai": "tridia", "himmelbg": "ext-himmelbg",
	} {
		if got := Closest(typed, known); got != want {
			t.Errorf("Closest(%q) = %q, want %q", typed, got, want)
		}
	}
}

func TestGreekLetters(t *testing.T) {
	if SpellGreek("λ_1") != "lambda_1" || !IsGreek("Λ") || !IsGreek("mu") || IsGreek("m") || IsGreek("λ1") {
		t.Error("Greek letters are not recognised")
	}
}
