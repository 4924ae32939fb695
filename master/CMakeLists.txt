cia420_layer(master)
