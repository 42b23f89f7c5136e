package plaintext

// A SwapCost is how many edits it takes to swap two neighbouring characters.
type SwapCost int

const (
	// SwapIsOneEdit suits slips of the finger. It gives the optimal string alignment distance.
	SwapIsOneEdit SwapCost = 1
	// SwapIsTwoEdits gives the Levenshtein distance.
	SwapIsTwoEdits SwapCost = 2
)

// Edits counts the characters to add, drop, change or swap to turn a into b.
// Its memory grows with the length of b alone.
func Edits(a, b []rune, swap SwapCost) int {
	// row[j] is the distance from a[:i+1] to b[:j]. last and older are the two rows before.
	width := len(b) + 1
	rows := make([]int, 3*width)
	older, last, row := rows[:width], rows[width:2*width], rows[2*width:]
	for j := range last {
		last[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			changed := last[j]
			if a[i] != b[j] {
				changed++
			}
			row[j+1] = min(changed, last[j+1]+1, row[j]+1)
			if isSwap := i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j]; isSwap {
				row[j+1] = min(row[j+1], older[j-1]+int(swap))
			}
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
}
