package block

// viewsOf returns the views that a step reads, and those that it only writes.
func viewsOf(s *step) (reads, writes []*View) {
	switch s.kind {
	case sinCosStep:
		return []*View{&s.a}, []*View{&s.dst, &s.b}
	case transferStep:
		for k := range s.transfer.In {
			reads = append(reads, &s.transfer.In[k])
		}
		for k := range s.transfer.Out {
			writes = append(writes, &s.transfer.Out[k])
		}
		return reads, writes
	default:
		return []*View{&s.a, &s.b, &s.c}, []*View{&s.dst}
	}
}

// assignRegisters replaces temporaries by as few registers as will hold them, so
// that they stay in cache. For each step, it returns the last step that reads its result.
func (b *Builder) assignRegisters(level int) (lastReads []int) {
	lastRead := map[View]int{}
	for at := range b.steps {
		reads, _ := viewsOf(&b.steps[at])
		for _, v := range reads {
			lastRead[*v] = at
		}
	}

	for _, s := range b.steps {
		lastReads = append(lastReads, lastRead[s.dst])
	}

	assigned := map[View]View{}
	var free []View
	count := 0
	// rename puts a temporary's register in its place, and frees the register if
	// no step after at reads it.
	rename := func(v *View, at int) {
		temporary := *v
		if !b.temporaries[temporary] {
			return
		}
		*v = assigned[temporary]
		if last, live := lastRead[temporary]; live && last <= at {
			delete(lastRead, temporary)
			free = append(free, *v)
		}
	}
	for at := range b.steps {
		reads, writes := viewsOf(&b.steps[at])
		for _, v := range reads {
			rename(v, at)
		}
		for _, v := range writes {
			if !b.temporaries[*v] {
				continue
			}
			if len(free) == 0 {
				free = append(free, b.layout.register(register{level, count}))
				count++
			}
			assigned[*v], free = free[len(free)-1], free[:len(free)-1]
			lastRead[*v] = max(lastRead[*v], at)
		}
		for _, v := range writes {
			rename(v, at)
		}
	}
	return lastReads
}
