"""What each relation sign asks: its readings, its domain and its force. It uses `source`."""
