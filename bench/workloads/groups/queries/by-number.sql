SELECT item_number, max(x) - min(y), sum(z) FROM fact GROUP BY item_number;
