package advice

import (
	"fmt"
	"strings"
)

// listed is how many items a description spells out. The patch has them all.
const listed = 8

func list(items []string) string {
	if rest := len(items) - listed; rest > 1 {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:listed], ", "), rest)
	}
	return strings.Join(items, ", ")
}
