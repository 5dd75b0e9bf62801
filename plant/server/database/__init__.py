"""Gets any database ready for a command, whether it is the embedded one or an outside one."""
