SELECT count(weight), sum(z * weight) FROM fact LEFT JOIN catalog USING (item);
