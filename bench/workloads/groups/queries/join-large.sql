SELECT count(*), sum(z), sum(w) FROM fact JOIN twin USING (label);
