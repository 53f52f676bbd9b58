"""
One module for each command, with its ``SUMMARY``, ``EXAMPLES``, ``add_flags`` and ``run``.

``run`` reads the flags, calls one public function, and saves and prints its result.
"""
