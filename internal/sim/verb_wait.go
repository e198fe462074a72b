package sim

// doWait lets time pass.
func doWait(w *World, args []string) error {
	if len(args) == 1 {
		if d, ok := parseDelay(args[0]); ok {
			w.run(d)
			return nil
		}
	}
	return usage("wait DURATION")
}
