SELECT region, class, sum(x) FROM fact GROUP BY 1, 2;
