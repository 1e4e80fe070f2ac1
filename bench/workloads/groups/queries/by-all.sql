SELECT count(*), sum(total), max(members)
FROM (SELECT sum(z) AS total, count(*) AS members FROM fact GROUP BY region, class, item, a, b, item_number) g;
