package blob

// roomProbeSize is more than any file system keeps in an inode.
const roomProbeSize = 16 << 10

// CheckRoom fails if the spool takes no more bytes.
func (f *Files) CheckRoom() error {
	probe, err := f.NewSpooled()
	if err != nil {
		return err
	}
	defer probe.Close()
	_, err = probe.Write(make([]byte, roomProbeSize))
	return err
}
