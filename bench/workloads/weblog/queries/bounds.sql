SELECT count(*), min(size), max(size) FROM request;
