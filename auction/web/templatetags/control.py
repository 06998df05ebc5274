from django import template

from auction.market.selectors import schedules

register = template.Library()
register.simple_tag(schedules.held_up, name="schedules_held_up")
