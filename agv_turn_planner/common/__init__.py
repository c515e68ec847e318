"""Small helpers that every part uses: angles, arrays, setting fields and phrases."""
