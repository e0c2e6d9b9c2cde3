local function sum(a, b) return {x = a.x + b.x, y = a.y + b.y} end
local at, speed, total = {x = 0, y = 0}, {x = 7, y = 3}, 0
for _ = 1, tonumber(arg[1]) do
  at = sum(at, speed)
  if at.x < 0 or at.x > 1000 then speed.x = -speed.x end
  if at.y < 0 or at.y > 700 then speed.y = -speed.y end
  total = total + at.x - at.y
end
print(total)
