package bfx

func init() { verifyEachPass = true }
