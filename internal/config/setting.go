package config

import "slices"

// table is what a table of a file is read into.
type table interface {
	Config | Group | Contact | Server | ServerUser | ServerGroup | partner
}

// setting is one key of a T.
type setting[T table] struct {
	// key is dotted where it lies in a table.
	key string
	// flag names the flag and, in capitals after MONPD_, the variable. It is
	// empty for a key that only the file can set. usage is as in [cmdline.Flag].
	flag, usage string
	// set parses and stores a value, which has no spaces around it.
	set func(into *T, value string) error
}

// store makes a setting's set function from a parser and a field.
func store[T, V any](parse func(string) (V, error), field func(*T) *V) func(*T, string) error {
	return func(into *T, value string) error {
		v, err := parse(value)
		if err == nil {
			*field(into) = v
		}
		return err
	}
}

// places says where each key was set.
type places map[string]string

// apply stores entries, each through the setting that find gives for its key.
func apply[T table](into *T, entries []entry, find func(string) (setting[T], error), found *faults) places {
	set := places{}
	for _, e := range entries {
		s, err := find(e.key)
		switch {
		case err != nil:
		case set[s.key] != "":
			err = alreadySet(set[s.key])
		default:
			set[s.key] = e.where
			err = s.set(into, e.value)
		}
		found.add(e.where, e.key, err)
	}
	return set
}

func keysOf[T table](settings []setting[T]) []string {
	keys := make([]string, len(settings))
	for i, s := range settings {
		keys[i] = s.key
	}
	return keys
}

// findIn returns a function that looks keys up in some of a radio's settings.
func findIn[T table](settings []setting[T]) func(string) (setting[T], error) {
	return findAmong(settings, keysOf(radioSettings))
}

// findAmong is findIn for a file whose keys outside any array are outer.
func findAmong[T table](settings []setting[T], outer []string) func(string) (setting[T], error) {
	keys := keysOf(settings)
	return func(key string) (setting[T], error) {
		if i := slices.Index(keys, key); i >= 0 {
			return settings[i], nil
		}
		return setting[T]{}, unknownKey(key, keys, outer)
	}
}
