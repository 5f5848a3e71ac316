package oven

import "fmt"

// Bake heats each tray (or fails on the first empty one).
func Bake(trays map[string][]int) error {
	for name, loaves := range trays {
		if len(loaves) == 0 {
			return fmt.Errorf("tray %q is empty", name)
		}
		go func() {
			fmt.Println(`baking`, name, loaves[len(loaves)-1])
		}()
	}
	return nil
}
