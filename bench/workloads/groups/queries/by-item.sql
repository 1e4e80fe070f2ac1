SELECT item, sum(x), avg(z) FROM fact GROUP BY item;
