"""Design folders: Verilog, matrices, datasheet, testbench and design.json."""
