package jsonc

// Differing returns the entries of two arrays that lie between those that both
// start and end with, and how many they start with.
func Differing(a, b Value) (start int, ofA, ofB []Value) {
	x, y := a.payload(Array), b.payload(Array)
	for x != "" && y != "" {
		itemX, restX := cutValue(x)
		itemY, restY := cutValue(y)
		if !Equal(itemX, itemY) {
			break
		}
		x, y, start = restX, restY, start+1
	}
	// An end that was written in the same place has the same bytes, and need not be taken apart.
	for x != y {
		var item Value
		if len(x) >= len(y) {
			item, x = cutValue(x)
			ofA = append(ofA, item)
		} else {
			item, y = cutValue(y)
			ofB = append(ofB, item)
		}
	}
	for len(ofA) > 0 && len(ofB) > 0 && Equal(ofA[len(ofA)-1], ofB[len(ofB)-1]) {
		ofA, ofB = ofA[:len(ofA)-1], ofB[:len(ofB)-1]
	}
	return start, ofA, ofB
}
