"""What hazard and shake maps share: their sites, and the running of the engine."""
