SELECT a, b, percentile_cont(0.5) WITHIN GROUP (ORDER BY z), stddev(z) FROM fact GROUP BY a, b;
