"""What a notebook invites its reader to edit, tried with generated inputs."""
