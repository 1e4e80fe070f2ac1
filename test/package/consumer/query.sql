SELECT id FROM sales s WHERE total > (SELECT avg(total) FROM sales WHERE shop = s.shop) ORDER BY id
