package ir

// Every kind of node.

func (*Block) isNode()       {}
func (*Move) isNode()        {}
func (*Read) isNode()        {}
func (*Write) isNode()       {}
func (*Print) isNode()       {}
func (*Dump) isNode()        {}
func (*Hang) isNode()        {}
func (*Check) isNode()       {}
func (*Wrap) isNode()        {}
func (*Tick) isNode()        {}
func (*Trap) isNode()        {}
func (*Loop) isNode()        {}
func (*If) isNode()          {}
func (*Guard) isNode()       {}
func (*Fallback) isNode()    {}
func (*Scan) isNode()        {}
func (*Bookmark) isNode()    {}
func (*Sweep) isNode()       {}
func (*Begin) isNode()       {}
func (*End) isNode()         {}
func (*Resume) isNode()      {}
func (*Seek) isNode()        {}
func (*Materialize) isNode() {}
func (*Trim) isNode()        {}
