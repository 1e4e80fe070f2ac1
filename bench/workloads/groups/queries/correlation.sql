SELECT class, a, corr(x, y) FROM fact GROUP BY 1, 2;
