"""`codeclab compare`: who takes part (`contenders`), `measuring` them, and the `report`."""
