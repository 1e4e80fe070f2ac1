SELECT count(*), sum(z)
FROM (SELECT z, row_number() OVER (PARTITION BY item_number ORDER BY z DESC) AS place FROM fact) r WHERE place <= 2;
