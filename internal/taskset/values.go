package taskset

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"rtfit.dev/rtfit/api/v1alpha1"
	"rtfit.dev/rtfit/internal/model"
)

var (
	durationSyntax = regexp.MustCompile(`^([0-9]+(?:\.[0-9]+)?)(ns|us|µs|μs|ms|s)$`)
	// looseDuration splits what was probably meant as a duration, for a better hint.
	looseDuration = regexp.MustCompile(`^\s*([0-9]+(?:\.[0-9]+)?)\s*(\pL*)\s*$`)
	// The exponent is short so that no input can ask for a huge power of ten.
	rateSyntax = regexp.MustCompile(`^-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?$`)

	units = map[string]model.Duration{
		"ns": model.Nanosecond, "us": model.Microsecond, "µs": model.Microsecond, "μs": model.Microsecond,
		"ms": model.Millisecond, "s": model.Second,
	}
)

// ParseDuration reads a decimal and a unit, or "0". Its error says how to mend the text.
func ParseDuration(text string) (model.Duration, error) {
	if text == "0" {
		return 0, nil
	}
	if len([]rune(text)) > v1alpha1.MaxDurationLength {
		return 0, fmt.Errorf("must be at most %d characters; write it like 1.5ms", v1alpha1.MaxDurationLength)
	}
	parts := durationSyntax.FindStringSubmatch(text)
	if parts == nil {
		return 0, errors.New(durationHint(text))
	}
	value, _ := new(big.Rat).SetString(parts[1])
	value.Mul(value, new(big.Rat).SetInt64(int64(units[parts[2]])))
	switch {
	case value.Cmp(new(big.Rat).SetInt64(int64(model.MaxDuration))) > 0:
		return 0, fmt.Errorf("must be at most %s, which is one day", model.MaxDuration)
	case !value.IsInt():
		return 0, errors.New("must be a whole number of nanoseconds; drop the last decimals")
	}
	return model.Duration(value.Num().Int64()), nil
}

func durationHint(text string) string {
	const general = "must be a decimal and one of the units ns, us, ms and s, such as 1.5ms"
	if pointed := strings.Replace(text, ",", ".", 1); pointed != text && durationSyntax.MatchString(pointed) {
		return fmt.Sprintf("must have no comma; write %s for a decimal, or leave out a thousands separator", pointed)
	}
	if strings.HasPrefix(text, "-") {
		return "must not be negative; write it like 1.5ms"
	}
	parts := looseDuration.FindStringSubmatch(text)
	if parts == nil {
		return general
	}
	number, unit := parts[1], parts[2]
	switch lower := strings.ToLower(unit); {
	case unit == "":
		return fmt.Sprintf("needs a unit (ns, us, ms or s), such as %sms", number)
	case lower == "m":
		return fmt.Sprintf("the unit m could mean milli or minutes; write %sms, or give minutes in seconds", number)
	case units[unit] != 0:
		return fmt.Sprintf("must have no spaces; write %s%s", number, unit)
	case units[lower] != 0:
		return fmt.Sprintf("needs its unit in lower case; write %s%s", number, lower)
	default:
		return general
	}
}

// ParseRate reads a JSON number as an exact decimal. Its error says how to mend the text.
func ParseRate(text string) (model.Rate, error) {
	const longest = 400 // a float64 written out in full fits
	if len(text) > longest || !rateSyntax.MatchString(text) {
		return 0, errors.New("must be a number such as 1.5, without quotes or a unit")
	}
	value, _ := new(big.Rat).SetString(text)
	value.Mul(value, new(big.Rat).SetInt64(int64(model.UnitRate)))
	switch {
	case value.Sign() < 0 || value.Cmp(new(big.Rat).SetInt64(int64(model.MaxRate))) > 0:
		return 0, fmt.Errorf("must be between 0 and %s; 1 is the speed at which the wcet was measured", model.MaxRate)
	case !value.IsInt():
		return 0, errors.New("must have at most six decimals; round it down to stay on the safe side")
	}
	return model.Rate(value.Num().Int64()), nil
}
