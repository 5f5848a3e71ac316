-- Matches the closing brackets and quotes right of the cursor with their copies in a suggestion.
local M = {}

local QUOTE = '["\'`]'

---@param text string
---@param closer string
---@param from integer
---@return integer? index of the first `closer` that ends something opened before `from`
local function find_closer(text, closer, from)
  local in_string, depth, at = closer:find(QUOTE), 0, from
  while at <= #text do
    local char = text:sub(at, at)
    if char == closer and depth == 0 then
      return at
    elseif char == '\\' then
      at = at + 1
    elseif not in_string and char:find(QUOTE) then -- brackets in a string don't count
      at = select(2, text:find('^[^\n' .. char .. ']*' .. char, at + 1)) or at
    elseif not in_string then
      depth = math.max(0, depth + (char:find('[(%[{]') and 1 or char:find('[)%]}]') and -1 or 0))
    end
    at = at + 1
  end
end

---@class bonk.CloserCopy
---@field in_buffer integer byte index in the closers
---@field in_text integer byte index in the suggestion's text

---For example, the closers `")` have their copies at 3 and 7 in `ab", c);`.
---@param closers string
---@param text string
---@return bonk.CloserCopy[] copies in order; a closer that the text lacks is left out
function M.find_copies(closers, text)
  local copies, from = {}, 1
  for index, closer in closers:gmatch('()([%p ])') do
    local found = find_closer(text, closer, from)
    if found then
      table.insert(copies, { in_buffer = index, in_text = found })
      from = found + 1
    end
  end
  return copies
end

return M
