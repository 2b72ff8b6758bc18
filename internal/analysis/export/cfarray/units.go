package cfarray

import (
	"regexp"
	"strconv"
	"strings"
)

const celsius = "degree_Celsius"

// unitWords gives the UDUNITS name of each unit that can be translated. A count of things has no dimension, and so no
// name. Any other word is left untranslated, because UDUNITS may know it as something else: its "C" is a coulomb.
var unitWords = func() map[string]string {
	words := map[string]string{
		"d": "day", "days": "day", "hr": "h", "hour": "h", "hours": "h", "yr": "year", "years": "year", "weeks": "week",
		"l": "L", "ml": "mL", "lux": "lx", "°C": celsius, "°": "degree", "degrees": "degree", "%": "percent",
		"°N": "degrees_north", "°E": "degrees_east",
		"1": "", "ind": "", "individuals": "", "animals": "", "cells": "", "photons": "",
	}
	for _, word := range strings.Fields("m km cm mm um nm s min h day week year kg g mg ug ng mol mmol umol nmol " +
		"L mL J kJ W kW lx K dbar Pa ha degree percent") {
		words[word] = word
	}
	return words
}()

var (
	plainCharacters = strings.NewReplacer("µ", "u", "μ", "u", "−", "-", "⁻", "-", "¹", "1", "²", "2", "³", "3", "⁴", "4",
		"·", " ", "*", " ", "×", " ", "^", "", " per ", " / ")
	// substance matches a mass or an amount, followed by the element that it is of.
	substance = regexp.MustCompile(`(\b[kmun]?(?:g|mol)) ?(?:C|N|P|O2|Chl|chl)\b`)
	// unitToken matches a word with its power, or any other character.
	unitToken = regexp.MustCompile(`(1|%|°[A-Z]?|[A-Za-z]+)(-?[1-9])?|\S`)
)

// udunits translates a unit as people write it, such as "g C/(m²·day)", into a form that UDUNITS accepts, such as
// "g m-2 day-1". It returns "" if the unit is empty, or if it is not sure of the meaning.
func udunits(unit string) string {
	if inner, isLog := strings.CutPrefix(unit, "log₁₀ "); isLog && udunits(inner) != "" {
		return "lg(re 1 " + udunits(inner) + ")"
	}
	tokens := unitToken.FindAllStringSubmatch(substance.ReplaceAllString(plainCharacters.Replace(unit), "$1"), -1)
	var factors []string
	sign, inBrackets, divides := 1, false, false
	for i, token := range tokens {
		name, known := unitWords[token[1]]
		switch follows := func(text string) bool { return i > 0 && tokens[i-1][0] == text }; {
		case token[0] == "/" && !inBrackets && i+1 < len(tokens):
			sign, divides = -1, true
		case token[0] == "(" && follows("/"):
			inBrackets = true
		case token[0] == ")" && inBrackets:
			inBrackets = false
		case !known, token[1] == "1" && token[2] != "", divides && !inBrackets && !follows("/"):
			return "" // The last case is "g/m day", in which the day may multiply or divide.
		case name != "":
			factors = append(factors, name+formatPower(sign, token[2]))
		}
	}
	switch {
	case inBrackets || len(tokens) == 0:
		return ""
	case factors == nil:
		return "1"
	}
	if product := strings.Join(factors, " "); product != celsius {
		return strings.ReplaceAll(product, celsius, "K") // In a product, degrees are a difference of temperature.
	}
	return celsius
}

// formatPower returns the product of a sign and a written power, as it follows the name of a unit.
func formatPower(sign int, written string) string {
	power, err := strconv.Atoi(written)
	if err != nil {
		power = 1
	}
	if sign*power == 1 {
		return ""
	}
	return strconv.Itoa(sign * power)
}
