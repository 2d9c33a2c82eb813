"""A script that relies on each hook of the installed plugin."""

import p300bench

table = p300bench.run(suite="suite", jobs=1)
assert table["status"].tolist() == ["ok"] * 2, table["reason"].tolist()
assert (set(table["detector"]), set(table["auc"]), set(table["seed"])) == (
    {"upside-down"},
    {0},
    {5},
)
rows = table[["dataset", "subject", "session", "protocol", "n_scored"]].to_numpy().tolist()
assert sorted(rows) == [
    ["chosen", "ann", "2", "halves:20", 40],
    ["one", "ann", "1", "halves", 30],
], rows

table = p300bench.reproduce(
    paper="ours", dataset="vault:1", out="paper", seed=2, quick=True, target="odd"
)
assert table.columns[0] == "study"
assert table.to_numpy().tolist() == [["ours", "paper/reproduce/ours", "odd", 2, True]], table

table = p300bench.inspect("vault:1", rate_hz=125)
assert table[["subject", "rate"]].to_numpy().tolist() == [["ann", 125]], table
