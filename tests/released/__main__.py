"""`python -m tests.released` pins what the product has gained. Run it at each release."""

from tests.released import commands, json_keys, pins, python_names, rig_keys, warning_codes

for part in (commands, json_keys, python_names, rig_keys, warning_codes):
    name = part.__name__.rpartition(".")[2]
    print(f"{name}.txt: {pins.add(name, part.facts())} new")
