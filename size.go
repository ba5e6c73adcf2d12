package bfx

// SizeReport says where a file's bytes went.
type SizeReport struct {
	// Parts are "headers", "runtime", "code" and "data". They add up to the file's size.
	Parts []SizePart
	// Candidates are the files that the compiler built to choose from.
	Candidates []SizePart
}

// SizePart is a named number of bytes.
type SizePart struct {
	Name  string
	Bytes int
}

func sizeReport(b build, candidates []SizePart) SizeReport {
	runtime, code, data := b.Sizes()
	return SizeReport{
		Parts:      []SizePart{{"headers", len(b.file.Bytes) - runtime - code - data}, {"runtime", runtime}, {"code", code}, {"data", data}},
		Candidates: candidates,
	}
}
