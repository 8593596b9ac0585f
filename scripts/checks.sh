run_checks() { :; }
